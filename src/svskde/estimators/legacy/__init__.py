"""The one place that knows the files and pickles of earlier releases. Internal."""
