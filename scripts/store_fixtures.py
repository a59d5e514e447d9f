"""Write the files of tests/fixtures that are missing. A stored file is never rewritten."""

import runpy
import sys
from pathlib import Path

import graphcode_core as gc

TESTS = Path(__file__).parents[1] / "tests"
sys.path.insert(0, str(TESTS))
import stored  # noqa: E402

if not (path := stored.FOLDER_2 / "ratings.gcm").exists():
    gc.train([stored.ratings(1)], path, coder="degree+triangle", keep="all")
for name, (source, options) in stored.files_2().items():
    if not (path := stored.FOLDER_2 / f"{name}.gcz").exists():
        print(name, gc.compress(source, path, verify=True, **options))
for writer in "keeping/test_stored_forms.py", "exact/test_stored.py", "rows/test_fixtures.py":
    runpy.run_path(str(TESTS / writer), run_name="__main__")
