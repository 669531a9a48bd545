"""The five algorithms. They only compose stages."""
