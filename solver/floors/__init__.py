"""Everything that knows a floor's shape. Other folders see it through `interface`, and get one from `factory`."""
