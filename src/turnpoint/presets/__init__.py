"""Starting configurations and the demo's sample."""
