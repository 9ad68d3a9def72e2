"""The parts of the published site: the book, the still decks and the check of their links."""
