"""CSV as people save it: bytes to text (`decoding`), to named columns (`table`), to values, to JSON-like input."""
