"""Drawing commands, which record figures for later."""
