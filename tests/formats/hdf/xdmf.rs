//! XDMF.

use super::*;

const POINTS: &str = "0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0\n0 0 1 1 0 1 2 0 1 0 1 1 1 1 1 2 1 1";

/// The two cubes, from the datasets of `arrays.h5`.
const CUBES: &str = r#"
<Topology TopologyType="Hexahedron"><DataItem Format="HDF">arrays.h5:/mesh/cells</DataItem></Topology>
<Geometry><DataItem Format="HDF" Dimensions="12 3">arrays.h5:/alias</DataItem></Geometry>"#;

/// A series that uses most of the language, in the manner of XDMF 2.
pub(super) const SERIES: &str = r#"<?xml version="1.0" ?>
<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" [
<!ENTITY Name "arrays">
<!ENTITY HeavyData "&Name;.h5">
]>
<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude">
<Domain>
<DataItem Name="heat" Format="HDF" Dimensions="3 12 1">
  &HeavyData;:/heat
</DataItem>
<Topology Type="Hexahedron" BaseOffset="1">
  <DataItem NumberType="Int" Dimensions="2 8">1 2 5 4 7 8 11 10 2 3 6 5 8 9 12 11</DataItem>
</Topology>
<Geometry Type="XYZ"><DataItem Format="HDF">&HeavyData;:/mesh/points</DataItem></Geometry>
<Grid GridType="Collection" CollectionType="Temporal">
  <Time TimeType="List"><DataItem Dimensions="3">0 0.5 2</DataItem></Time>
  <Grid>
    <Topology Reference="/Xdmf/Domain/Topology[1]"/>
    <Geometry Reference="XML">/Xdmf/Domain/Geometry[last()]</Geometry>
    <Attribute Name="heat"><DataItem ItemType="HyperSlab">
      <DataItem Dimensions="3 3">0 0 0 1 1 1 1 12 1</DataItem>
      <DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="heat"]</DataItem>
    </DataItem></Attribute>
  </Grid>
  <Grid>
    <xi:include xpointer="element(/1/1/2)"/>
    <xi:include xpointer="element(/1/1/3)"/>
    <Attribute Name="heat"><DataItem Format="HDF">&HeavyData;:/heat|1 0:1 1:1 12:3 12</DataItem></Attribute>
  </Grid>
  <Grid>
    <xi:include xpointer="xpointer(//Domain/*[self::Topology or self::Geometry])"/>
    <Attribute Name="heat"><DataItem ItemType="Function" Function="$0 + 2">
      <DataItem Format="HDF">&HeavyData;:/heat|0 0:1 1:1 12:3 12</DataItem>
    </DataItem></Attribute>
  </Grid>
</Grid>
</Domain>
</Xdmf>
"#;

fn document(body: &str) -> String {
    format!("<Xdmf xmlns:xi=\"http://www.w3.org/2001/XInclude\"><Domain>\n{body}\n</Domain></Xdmf>")
}

fn item(numbers: &str) -> String {
    format!("<DataItem>{numbers}</DataItem>")
}

/// A folder with the heavy data, and `a.xmf` with this body.
fn case(body: &str) -> (Folder, PathBuf) {
    let folder = folder_with(&["arrays.h5"]);
    let path = folder.file("a.xmf", document(body));
    (folder, path)
}

#[track_caller]
fn read_grid(content: &str) -> (Folder, SharedMesh<'static>) {
    let (folder, path) = case(&format!("<Grid>{content}</Grid>"));
    (folder, read(path))
}

#[track_caller]
fn refuse(body: &str, parts: &[&str]) {
    let (_folder, path) = case(body);
    assert_refused(&path, parts);
}

#[test]
fn files_from_meshio_and_vtk_are_read() {
    let steps = heated_steps(stored("meshio.xdmf"));
    assert_one_mesh(&steps);
    assert_size(&*steps[0], 3, 3, 2.0);
    assert_eq!(straight_sizes(&*read(stored("quadratic.xdmf"))), [3, 6, 8, 9, 10, 18, 20, 27]);
    let image = &*read(stored("image.xmf"));
    assert_size(image, 3, 6, 6.0);
    assert_field(image, "place", |point| point);
}

#[test]
fn references_includes_and_hyperslabs_lead_to_one_mesh() {
    let folder = folder_with(&["arrays.h5"]);
    let steps = heated_steps(folder.file("a.xmf", SERIES));
    assert_one_mesh(&steps);
    assert_size(&*steps[2], 3, 2, 2.0);
}

#[test]
fn times_may_be_evenly_spaced_and_a_broken_list_of_them_is_reported() {
    let folder = folder_with(&["arrays.h5"]);
    let spaced = SERIES.replace("List", "HyperSlab").replace("0 0.5 2", "1 0.25 3");
    assert_eq!(open(folder.file("a.xmf", spaced)).times(), [1.0, 1.25, 1.5]);
    let path = folder.file("a.xmf", SERIES.replace("0 0.5 2", "0 0.5"));
    assert_eq!(open(&path).times(), [0.0, 1.0, 2.0]);
    assert_file_warns(&path, "the list of times is left out");
}

#[test]
fn a_series_reads_alike_however_it_was_saved() {
    let folder = folder_with(&["arrays.h5"]);
    let wide = format!("\u{feff}{SERIES}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        SERIES.replace('\n', "\r\n"),
        SERIES.replace('\n', "\r"),
        format!("\u{feff}\n\n{SERIES}"),
        SERIES.replace("0 ", "0\t"),
        SERIES.replace("DataItem", "DATAITEM").replace("Hexahedron", "HEXAHEDRON"),
        SERIES.replace("0.5", "5.0D-01"),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([wide]) {
        heated_steps(folder.file("A.XMF", bytes));
    }
}

#[test]
fn a_mixed_topology_has_polyhedra_polygons_and_lines() {
    let cells = "16 4 3 0 1 3 3 0 1 6 3 0 3 6 3 1 3 6  2 3 0 1 2  3 5 0 1 2 5 3  1 1 7  6 1 2 4 7";
    let (_folder, mesh) = read_grid(&format!(
        r#"<Topology Type="Mixed">{}</Topology><Geometry>{}</Geometry>
        <Attribute Name="n" Center="Cell">{}</Attribute><Set Name="wire" SetType="Cell">{}</Set>"#,
        item(cells),
        item(POINTS),
        item("1 2 3 4 5"),
        item("1"),
    ));
    assert_size(&*mesh, 3, 2, 1.0 / 3.0);
    assert_size(&*mesh, 2, 1, 2.0);
    assert_size(&*mesh, 1, 2, 2.0);
    assert_eq!(on_elements(&*mesh, "n"), [1.0, 2.0, 2.0, 3.0, 4.0, 5.0]);
    assert_regions(&*mesh, &[("wire", 2)]);
}

#[test]
fn structured_topologies_have_x_last() {
    let grids = [
        ("3DSMesh", "XYZ", item(POINTS)),
        ("3DRectMesh", "VXVYVZ", ["0 1 2", "0 1", "0 1"].map(item).concat()),
        ("3DCoRectMesh", "ORIGIN_DXDYDZ", ["0 0 0", "1 1 1"].map(item).concat()),
    ];
    for (topology, geometry, items) in grids {
        let (_folder, mesh) = read_grid(&format!(
            r#"<Topology Type="{topology}" Dimensions="2 2 3"/><Geometry Type="{geometry}">{items}</Geometry>
            <Attribute Name="place" Type="Vector">{}</Attribute>"#,
            item(POINTS)
        ));
        assert_size(&*mesh, 3, 2, 2.0);
        assert_field(&*mesh, "place", |point| point);
    }
}

#[test]
fn binary_files_are_read_from_an_offset_in_either_byte_order() {
    let (folder, path) = case(
        r#"<Grid><Topology Type="Triangle"/><Geometry Type="X_Y">
        <DataItem Format="Binary" Dimensions="3" Seek="1" Endian="Big" Precision="8">x.bin</DataItem>
        <DataItem Format="Binary" Dimensions="3" NumberType="Int" Precision="2">y.bin</DataItem>
        </Geometry></Grid>"#,
    );
    folder.file("x.bin", [&[9], [0.0, 3.0, 0.0].map(f64::to_be_bytes).as_flattened()].concat());
    folder.file("y.bin", [0, 0, -4].map(i16::to_le_bytes).as_flattened());
    assert_size(&*read(&path), 2, 1, 6.0);
    folder.file("y.bin", [0; 5]);
    assert_refused(&path, &["y.bin, byte 0", "cut off"]);
}

#[test]
fn a_strided_hyperslab_is_read_across_chunks_and_threads() {
    let (_folder, mesh) = read_grid(&format!(
        r#"<Topology Type="2DCoRectMesh" Dimensions="140 57"/><Geometry Type="Origin_DxDy">{}{}</Geometry>
        <Attribute Name="ramp"><DataItem Format="HDF">arrays.h5:/ramp|9 3:2 7:140 57:300 400</DataItem></Attribute>"#,
        item("9 3"),
        item("2 7"),
    ));
    assert_field(&*mesh, "ramp", |[column, row, _]| [(400.0 * row + column) % 100.0]);
}

#[test]
fn attributes_of_every_centre_and_kind_are_read_or_reported() {
    let (_folder, path) = case(&format!(
        r#"<Grid>{CUBES}
        <Attribute Name="flag" Center="Cell"><DataItem Format="HDF">arrays.h5:/flag</DataItem></Attribute>
        <Attribute Name="whole" Center="Grid">{}</Attribute>
        <Attribute Name="stress" Center="Cell" AttributeType="Tensor6">{}</Attribute>
        <Attribute Name="flow" Center="Cell"><DataItem ItemType="Function" Function="JOIN($0, -sqrt($0), 0)">{}</DataItem></Attribute>
        <Attribute Name="flux" Center="Face">{}</Attribute></Grid>"#,
        item("7"),
        item(&"1 ".repeat(12)),
        item("4 9"),
        item("1"),
    ));
    let mesh = &*read(&path);
    assert_eq!(on_elements(mesh, "flag"), [1.0, 0.0]);
    assert_eq!(on_elements(mesh, "whole"), [7.0, 7.0]);
    assert_eq!(field(mesh, "stress").info().component_names, ["XX", "XY", "XZ", "YY", "YZ", "ZZ"]);
    assert_eq!(at_node(&*field(mesh, "flow"), &elements(mesh)[1], 0), [9.0, -3.0, 0.0]);
    assert_file_warns(&path, "\"flux\" is left out");
}

#[test]
fn finite_element_functions_are_read_at_the_vertices() {
    let function = |family: &str, degree: usize, indices: &str| {
        format!(
            r#"<Attribute Name="{family}{degree}" ItemType="FiniteElementFunction" Center="Other"
            ElementFamily="{family}" ElementDegree="{degree}">{}{}</Attribute>"#,
            item(indices),
            item("1 0 9"),
        )
    };
    let (_folder, mesh) = read_grid(&format!(
        r#"<Topology Type="Triangle">{}</Topology><Geometry Type="XY">{}</Geometry>{}{}{}"#,
        item("0 1 2 1 2 3"),
        item("0 0 1 0 0 1 1 1"),
        function("CG", 1, "1 0 1 1 1 0  0 1 0 1 0 0"),
        function("DG", 2, "1 0 1 2 2 2  0 1 0 2 2 2"),
        function("DG", 0, "2 0"),
    ));
    assert_field(&*mesh, "CG1", |[x, y, _]| [x, y]);
    assert_field(&*mesh, "DG2", |[x, ..]| [x]);
    assert_eq!(on_elements(&*mesh, "DG0"), [9.0, 1.0]);
}

#[test]
fn series_on_one_mesh_are_laid_side_by_side() {
    let series = |name: &str| {
        let step = |time: f64| {
            format!(
                r#"<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@Name='mesh']/*)"/><Time Value="{time}"/>
                <Attribute Name="{name}" Center="Cell">{}</Attribute></Grid>"#,
                item(&format!("{time} 1"))
            )
        };
        let steps = TIMES.map(step).concat();
        format!(r#"<Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid>"#)
    };
    let (_folder, path) =
        case(&format!(r#"<Grid Name="mesh">{CUBES}</Grid>{}{}"#, series("u"), series("p")));
    let source = open(path);
    assert_eq!(source.times(), TIMES);
    let last = &*source.mesh(2).unwrap();
    assert_size(last, 3, 2, 2.0);
    assert_eq!([on_elements(last, "u"), on_elements(last, "p")], [[2.0, 1.0]; 2]);
}

#[test]
fn a_spatial_collection_joins_grids_from_other_files() {
    let (folder, path) = case(
        r#"<Grid GridType="Collection" CollectionType="Spatial"><Time Value="4"/>
        <xi:include href="left.xmf" xpointer="xpointer(//Xdmf/Domain/Grid)"/><xi:include href="right.xmf"/></Grid>"#,
    );
    for (name, nodes) in [("left", "0 1 4 3 6 7 10 9"), ("right", "1 2 5 4 7 8 11 10")] {
        let grid = format!(
            r#"<Grid Name="{name}"><Topology Type="Hexahedron">{}</Topology>
            <Geometry><DataItem><xi:include href="points.txt" parse="text"/></DataItem></Geometry></Grid>"#,
            item(nodes)
        );
        folder.file(&format!("{name}.xmf"), document(&grid));
    }
    folder.file("points.txt", POINTS);
    let mesh = &*read(&path);
    assert_regions(mesh, &[("left", 1), ("right", 1)]);
    assert_eq!(open_faces(mesh), 10);
    assert_eq!(open(&path).times(), [4.0]);
}

#[test]
fn includes_and_references_can_neither_loop_nor_multiply() {
    refuse(r#"<xi:include href="a.xmf"/>"#, &["a.xmf, line", "circle"]);
    refuse(r#"<Grid Reference="/Xdmf/Domain/Grid"/>"#, &["line 2", "circle"]);
    let level = |level: usize| {
        let include = format!(r#"<xi:include xpointer="element(/1/1/{})"/>"#, level + 1);
        format!(r#"<Grid GridType="Tree">{}</Grid>"#, include.repeat(10))
    };
    let levels: String = (1..12).map(level).collect();
    refuse(&format!("{levels}<Grid GridType=\"Tree\"/>"), &["far more elements"]);
    let join = r#"<DataItem ItemType="Function" Function="$0;$0;$0;$0;$0;$0;$0;$0;$0;$0">"#;
    let numbers = format!("{}{}{}", join.repeat(12), item("1"), "</DataItem>".repeat(12));
    refuse(&format!("<Grid>{CUBES}<Attribute>{numbers}</Attribute></Grid>"), &["would grow"]);
}

#[test]
fn entities_can_neither_loop_nor_multiply() {
    let folder = Folder::new();
    let refuse = |entities: &str, cause: &str| {
        let text = format!("<!DOCTYPE Xdmf [{entities}]>\n<Xdmf>&e0;</Xdmf>");
        assert_refused(&folder.file("a.xmf", text), &["a.xmf, line 2", cause]);
    };
    refuse(r#"<!ENTITY e0 "&e0;">"#, "refer to themselves");
    refuse(r#"<!ENTITY e0 SYSTEM "other.xml">"#, "not fetched");
    let entity = |n: usize| format!("<!ENTITY e{n} \"{}\">", format!("&e{};", n + 1).repeat(40));
    refuse(&format!("{}<!ENTITY e7 ''>", (0..7).map(entity).collect::<String>()), "times larger");
}

#[test]
fn faults_are_named_with_their_place() {
    let attribute =
        |item: &str| format!("<Grid>{CUBES}\n<Attribute Name=\"p\">{item}</Attribute></Grid>");
    let heavy =
        |address: &str| attribute(&format!("<DataItem Format=\"HDF\">{address}</DataItem>"));
    refuse(&attribute(&item("1\n2,5")), &["a.xmf, line 6", "decimal point"]);
    refuse(&attribute(&item("1 2 3 4 5")), &["attribute \"p\"", "5 values", "12"]);
    refuse(&heavy("gone.h5:/p"), &["gone.h5"]);
    refuse(&heavy("arrays.h5:/p"), &["arrays.h5", "no dataset \"p\""]);
    refuse(&heavy("arrays.h5:/loop"), &["arrays.h5", "no dataset"]);
    refuse(&heavy("arrays.h5:/heat|3 0:1 1:1 12:3 12"), &["arrays.h5, in /heat", "from index 3"]);
    refuse(r#"<xi:include href="http://example.invalid/a.xmf"/>"#, &["line 2", "not fetched"]);
    refuse(r#"<xi:include xpointer="xpointer(//Nothing)"/>"#, &["line 2", "leads to no element"]);
    let mesh = |dataset: &str| format!("<Grid>{}</Grid>", CUBES.replace("alias", dataset));
    refuse(&mesh("huge"), &["arrays.h5, in /huge", "more than the file can hold"]);
    refuse(&mesh("lzf"), &["arrays.h5, in /lzf", "filter", "h5repack"]);
}
