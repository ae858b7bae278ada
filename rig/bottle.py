"""Write the mesh of a bottle that looks the same from all round its z axis: python -m rig.bottle OUT.ply"""

import sys
from pathlib import Path

from sim import InputError, files
from sim.shapes.bottle import bottle

if __name__ == "__main__":
    try:
        files.export(Path(sys.argv[1]), bottle().export)
    except InputError as error:
        sys.exit(str(error))
