"""What the pictures show: selections, layouts and colours. `plot` and `report` draw them."""
