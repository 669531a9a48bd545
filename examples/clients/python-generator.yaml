# For openapi-python-client, which has no rule of its own for these two types.
content_type_overrides:
  application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: application/octet-stream
  text/csv: application/octet-stream
  image/svg+xml: application/octet-stream
