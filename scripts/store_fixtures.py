"""Write the files of tests/fixtures/v2 that are missing. A stored file is never rewritten."""

import sys
from pathlib import Path

import graphcode_core as gc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import stored

if not (path := stored.FOLDER_2 / "ratings.gcm").exists():
    gc.train([stored.ratings(1)], path, coder="degree+triangle", keep="all")
for name, (source, options) in stored.files_2().items():
    if not (path := stored.FOLDER_2 / f"{name}.gcz").exists():
        print(name, gc.compress(source, path, verify=True, **options))
