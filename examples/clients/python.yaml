# Settings for openapi-python-client. docs/reference/api.md shows the command.
package_name_override: lvf_client

# The generator knows only JSON and forms. These lines tell it to pass lvf's other formats as bytes or text.
content_type_overrides:
  application/geopackage+sqlite3: application/octet-stream
  application/lost+xml: application/octet-stream
  application/openmetrics-text: text/plain
  application/pidf+xml: application/octet-stream
  application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: application/octet-stream
  application/x-ndjson: application/octet-stream
  application/xml: application/octet-stream
  application/yaml: application/octet-stream
  text/csv: application/octet-stream

# The first three hooks correct code that version 0.29 of the generator writes.
post_hooks:
  # For a body that is a JSON array or a file, it passes `list[...]` to `isinstance`, which Python refuses.
  - find . -path '*/api/*.py' -exec perl -pi -e 's/isinstance\(body, list\[.*\]\):/isinstance(body, list):/' {} +
  # For a body with several formats, it uses `Unset` and may not import it.
  - find . -path '*/api/*.py' -exec perl -pi -e 's/import Response, UNSET$/$&, Unset/' {} +
  # NENA's statuses for reports, such as 475, are not members of Python's `HTTPStatus`.
  - find . -path '*/api/reports/*.py' -exec perl -pi -e 's/HTTPStatus\((response.status_code)\)/cast(HTTPStatus, $1)/' {} +
  - ruff check . --fix-only --extend-select=I
  - ruff format .
