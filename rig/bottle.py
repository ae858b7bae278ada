"""Write the mesh of a bottle that looks the same from all round its z axis: python -m rig.bottle OUT.ply"""

import sys

from sim.shapes.bottle import bottle

if __name__ == "__main__":
    bottle().export(sys.argv[1])
