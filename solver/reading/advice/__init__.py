"""Finds what a file probably means, to offer it as suggestions and warnings."""
