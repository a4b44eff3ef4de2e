"""VTK's side of "file to PNG" in peers.py: `vtk_picture.py MESH.vtu OUT.png`.

The whole process is measured, so it imports only the modules that it needs.
"""

import sys

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401 (registers the render window)
from vtkmodules import vtkRenderingCore as rendering
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersGeneral import vtkTableBasedClipDataSet
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader


def main(mesh: str, picture: str) -> None:
    vtkSMPTools.SetBackend("STDThread")
    reader, plane = vtkXMLUnstructuredGridReader(), vtkPlane()
    reader.SetFileName(mesh)
    plane.SetNormal(-1, 0, 0)
    clip, boundary = vtkTableBasedClipDataSet(), vtkGeometryFilter()
    clip.SetClipFunction(plane)
    clip.SetInputConnection(reader.GetOutputPort())
    boundary.SetInputConnection(clip.GetOutputPort())

    mapper, actor = rendering.vtkPolyDataMapper(), rendering.vtkActor()
    mapper.SetInputConnection(boundary.GetOutputPort())
    mapper.SetScalarRange(-1.5, 1.5)
    actor.SetMapper(mapper)
    renderer, window = rendering.vtkRenderer(), rendering.vtkRenderWindow()
    renderer.AddActor(actor)
    renderer.GetActiveCamera().SetPosition(3, 2, 2)
    renderer.ResetCamera()
    window.SetOffScreenRendering(True)
    window.SetSize(1280, 800)
    window.AddRenderer(renderer)

    pixels, writer = rendering.vtkWindowToImageFilter(), vtkPNGWriter()
    pixels.SetInput(window)
    pixels.ReadFrontBufferOff()
    writer.SetInputConnection(pixels.GetOutputPort())
    writer.SetFileName(picture)
    writer.Write()


if __name__ == "__main__":
    main(*sys.argv[1:])
