"""What any recording says, in words that no API owns. Each API translates into them once; views fold them."""
