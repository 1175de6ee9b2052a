"""What lede does with each option of Dynare's. These modules hold data only; docs/options.md prints them."""
