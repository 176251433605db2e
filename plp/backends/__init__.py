"""Other engines that can answer the same questions."""
