//! `bindings MODULE.wasm FOLDER`. As a member of this workspace, it has the very version of
//! wasm-bindgen that the module was built with, and needs no install.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = <[String; 3]>::try_from(std::env::args().collect::<Vec<_>>())
        .map_err(|_| "usage: bindings MODULE.wasm FOLDER")?;
    let mut generator = wasm_bindgen_cli_support::Bindgen::new();
    generator
        .input_path(module)
        .out_name("engine")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .omit_default_module_path(true);
    generator.generate(&folder)?;

    // Zopfli writes plain gzip, which any browser unpacks, a few per cent smaller.
    let module = std::fs::File::open(format!("{folder}/engine_bg.wasm"))?;
    let packed = std::fs::File::create(format!("{folder}/engine.wasm.gz"))?;
    let options =
        zopfli::Options { iteration_count: std::num::NonZeroU64::MIN, ..Default::default() };
    Ok(zopfli::compress(options, zopfli::Format::Gzip, module, packed)?)
}
