"""The English of the command line, the feed and messages. The brief's is in `languages/`."""
