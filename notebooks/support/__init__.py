"""What the notebooks need and the library does not: set-up, drawings and single experiments."""
