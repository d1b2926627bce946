"""With pyhybrid, Cython and setuptools installed:

python setup.py build_ext --inplace
python -c "import valley; print(valley.solve(dim=5, seed=1))"
"""

from Cython.Build import cythonize
from setuptools import Extension, setup

import pyhybrid

valley = Extension("valley", ["valley.pyx"], include_dirs=[pyhybrid.get_include()])
setup(name="valley", ext_modules=cythonize([valley], language_level=3))
