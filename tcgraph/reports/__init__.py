"""Pictures: the figures that they share, the page, and plots."""
