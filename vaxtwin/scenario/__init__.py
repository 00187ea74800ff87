"""What a user can set: frozen, checked values, and a plan's roll-out under them."""
