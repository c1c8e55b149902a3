"""Units in districts: what every search that makes districts is built on."""
