"""What the process offers and asks: cores, memory, interrupts and a place for progress bars."""
