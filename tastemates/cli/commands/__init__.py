"""The subcommands. Each one that a module here defines is offered by `tastemates`."""
