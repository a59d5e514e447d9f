"""Write the files of tests/fixtures/v1 that are missing. A stored file is never rewritten."""

import sys
from pathlib import Path

import graphcode_core as gc
from graphcode_core.testing.samples import sample_graphs

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import stored

for coder in stored.TRAINED:
    if not (path := stored.FOLDER / f"{coder}.gcm").exists():
        gc.train(sample_graphs(), path, coder=coder)
for name, (source, options) in stored.files().items():
    if not (path := stored.FOLDER / f"{name}.gcz").exists():
        print(name, gc.compress(source, path, verify=True, **options))
