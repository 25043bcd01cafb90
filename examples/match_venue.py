"""Export a venue, match it and propose the result: python match_venue.py NOTE_ID FOLDER [--apply]

Needs OPENREVIEW_API_BASEURL_V2, and OPENREVIEW_USERNAME with OPENREVIEW_PASSWORD or else OPENREVIEW_TOKEN.
"""

import sys
from pathlib import Path

import core_matcher
from core_matcher.openreview import connect, export_venue, upload_assignments

note_id, folder = sys.argv[1:3]
client = connect()

if not Path(folder, "config.json").exists():
    print(export_venue(client, note_id, folder).summary())

result = core_matcher.match(core_matcher.read_venue(folder))
print(result.summary())

print(upload_assignments(client, folder, result, title="in the core", apply="--apply" in sys.argv).summary())
