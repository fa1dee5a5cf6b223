"""Files as sheets of cells, whatever their container. Nothing here knows a vendor."""
