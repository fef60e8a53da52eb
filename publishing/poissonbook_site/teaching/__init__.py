"""What a lecturer sets: problems, and the boxes that check them."""
