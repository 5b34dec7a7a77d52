"""VTK's side of the volume benchmark.

vtk_grid.py make X Y Z FILE [--fields]   writes a block of hexahedra
vtk_grid.py convert SOURCE TARGET        prints the seconds that reading and writing take
"""

import sys
import time

import numpy as np
import vtk  # type: ignore[import-not-found, import-untyped, unused-ignore]
from vtk.util import numpy_support  # type: ignore[import-not-found, import-untyped, unused-ignore]


def write(grid: vtk.vtkUnstructuredGrid, path: str) -> None:
    """With the writer's defaults."""
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(path)
    writer.Write()


def make(cells: list[int], has_fields: bool) -> vtk.vtkUnstructuredGrid:
    """With fields it is bent too, so that few of its numbers repeat."""
    source = vtk.vtkCellTypeSource()
    source.SetCellType(vtk.VTK_HEXAHEDRON)
    source.SetBlocksDimensions(*cells)
    source.SetOutputPrecision(vtk.vtkAlgorithm.DOUBLE_PRECISION)
    source.Update()
    grid = vtk.vtkUnstructuredGrid()
    grid.CopyStructure(source.GetOutput())
    if has_fields:
        points = numpy_support.vtk_to_numpy(grid.GetPoints().GetData())
        points += np.sin(points[:, [1, 2, 0]] / 7 + points[:, [2, 0, 1]] / 11)
        for data, name, values in [
            (grid.GetPointData(), "velocity", np.cos(points / 9).astype(np.float32)),
            (grid.GetPointData(), "pressure", np.linalg.norm(points, axis=1)),
            (grid.GetCellData(), "tag", np.arange(grid.GetNumberOfCells(), dtype=np.int32) >> 16),
        ]:
            array = numpy_support.numpy_to_vtk(values, deep=True)
            array.SetName(name)
            data.AddArray(array)
    return grid


def main() -> None:
    """Does what the arguments say."""
    command, *words = sys.argv[1:]
    if command == "make":
        write(make([int(word) for word in words[:3]], "--fields" in words), words[3])
        return
    start, reader = time.perf_counter(), vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(words[0])
    reader.Update()
    write(reader.GetOutput(), words[1])
    print(f"seconds={time.perf_counter() - start}")


if __name__ == "__main__":
    main()
