"""Writes the Exodus, CGNS, XDMF and VTKHDF files in tests/formats/files/hdf.

Run `python scripts/hdf_fixtures` after `pip install vtk gmsh h5py netCDF4 meshio`. The tests
themselves need only the files. Wherever another program can write a file, it does, so that the
tests do not merely repeat our own reading of a format.
"""

import os
import shutil
from pathlib import Path

import cgns_files
import exodus_files
import vtkhdf_files
import xdmf_files

FOLDER = Path(__file__).resolve().parents[2] / "tests" / "formats" / "files" / "hdf"

shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
os.chdir(FOLDER)
exodus_files.write_all()
cgns_files.write_all()
xdmf_files.write_all()
vtkhdf_files.write_all()
