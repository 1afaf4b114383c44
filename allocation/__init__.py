import sys

from allocation.released.hook import ReleasedNames

sys.meta_path.insert(0, ReleasedNames())
