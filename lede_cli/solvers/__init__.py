"""The numerical methods: numpy and scipy alone."""
