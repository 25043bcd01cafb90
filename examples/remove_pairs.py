"""Take the pairs that a top-up dropped off the site: python remove_pairs.py GROUP_ID removals.csv [--apply]

GROUP_ID is the committee, such as Example.org/2026/Conference/Reviewers. Each edge is deleted as the site
deletes it, so that the reviewer loses access to the paper. Needs the same variables as match_venue.py.
"""

import csv
import sys
import time
from pathlib import Path

from openreview import OpenReviewException

from core_matcher.openreview import connect

group, removals = sys.argv[1:3]
client = connect()
venue = client.get_group(group).domain
client.impersonate(venue)

for row in csv.reader(Path(removals).read_text(encoding="utf-8-sig").splitlines()):
    paper, reviewer, reason = (cell.removeprefix("'") for cell in row)  # a spreadsheet's guard, as in '-Xy3
    edges = client.get_edges(invitation=f"{group}/-/Assignment", head=paper, tail=reviewer)
    print(f"{reviewer} on {paper}: {reason}" if edges else f"{reviewer} on {paper}: not found on the site")
    for edge in edges if "--apply" in sys.argv else ():
        edge.cdate, edge.ddate, edge.signatures = None, int(time.time() * 1000), [venue]
        try:
            client.post_edge(edge)
        except OpenReviewException as refusal:  # as when the reviewer has already written the review
            print(f"  not removed: {refusal}")
print("Done." if "--apply" in sys.argv else "Nothing was removed. Add --apply to do this.")
