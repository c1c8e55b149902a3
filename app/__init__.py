"""The Districter service: its command line, HTTP API and store."""
