"""The plugin entry and the provider."""
