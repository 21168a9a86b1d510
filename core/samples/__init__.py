"""Inputs that ship with the plugin: a made-up town, and the paper's example."""
