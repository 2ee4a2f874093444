"""One module a command. Each imports what is heavy only once it runs, so that `--help` is quick."""
