"""Print a database's rows as a sample for the migration tests: `python -m tests.support.sample DATABASE_URL`."""

import base64
import json
import sys

from sqlalchemy import select

from app.db.engine import open_database
from app.db.tables import metadata

if __name__ == "__main__":
    with open_database(sys.argv[1]).connect() as connection:
        rows = {name: [row._asdict() for row in connection.execute(select(t))] for name, t in metadata.tables.items()}
    print(json.dumps(rows, indent=1, default=lambda binary: base64.b64encode(binary).decode()))
