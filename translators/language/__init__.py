"""The parser of our own language: text to tokens, tokens to a tree of terms, and the tree to the rule model."""
