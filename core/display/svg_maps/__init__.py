"""The maps of the web pages, which need no script, font file or map service."""
