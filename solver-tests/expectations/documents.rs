//! Finds documents by name, and makes edited copies of them.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_yaml::{Deserializer, Value as Yaml};
use tempfile::TempDir;

use crate::Checked;

/// A machine or feature in a YAML file.
pub struct Document {
    file: PathBuf,
    name: String,
    pub yaml: Yaml,
}

/// What a folder holds, in sorted order.
pub fn entries(folder: &Path) -> Checked<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Checked<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// Whether the path names a spec file.
pub fn is_yaml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "yaml")
}

/// The argument for a name in `case`, which is a path from its folder, or a document.
pub fn spec(case: &Path, name: &str) -> Checked<String> {
    let path = case.with_file_name(name);
    if path.is_file() { Ok(path.display().to_string()) } else { Ok(Document::find(case, name)?.spec()) }
}

/// The documents in a text.
pub fn parse(text: &str) -> Checked<Vec<Yaml>> {
    Deserializer::from_str(text).map(|document| Ok(Yaml::deserialize(document)?)).collect()
}

/// The name of a machine or feature. YAML takes the name `null` for no value.
pub fn name_of(yaml: &Yaml) -> Option<&str> {
    yaml.get("machine").or(yaml.get("feature")).map(|name| name.as_str().unwrap_or("null"))
}

impl Document {
    /// Looks in `case`, and then in the files beside it.
    pub fn find(case: &Path, name: &str) -> Checked<Document> {
        let beside = entries(case.parent().ok_or("no folder")?)?.into_iter().filter(|path| is_yaml(path));
        for file in [case.to_owned()].into_iter().chain(beside) {
            let documents = parse(&fs::read_to_string(&file)?)?;
            if let Some(yaml) = documents.into_iter().find(|yaml| name_of(yaml) == Some(name)) {
                return Ok(Document { file, name: name.into(), yaml });
            }
        }
        Err(format!("no document is named {name}").into())
    }

    /// As `FILE#NAME`.
    pub fn spec(&self) -> String {
        format!("{}#{}", self.file.display(), self.name)
    }

    /// The specs that it claims to refine.
    pub fn parents(&self) -> Checked<Vec<String>> {
        let parents = &self.yaml["refines"];
        let names = parents.as_sequence().map_or(std::slice::from_ref(parents), Vec::as_slice);
        names.iter().filter_map(Yaml::as_str).map(|name| spec(&self.file, name)).collect()
    }

    /// Copies its folder, and those beside it where parents may be, to `scratch`, with `replacement` in its place.
    /// Finds `name` in the copy.
    pub fn replaced(&self, replacement: &[Yaml], name: &str, scratch: &TempDir) -> Checked<Document> {
        let all = self.file.ancestors().nth(2).ok_or("no folder")?;
        let copy_of = |file: &Path| scratch.path().join(file.strip_prefix(all).unwrap_or(file));
        for folder in entries(all)?.iter().filter(|path| path.is_dir()) {
            fs::create_dir_all(copy_of(folder))?;
            for file in entries(folder)?.iter().filter(|path| path.is_file()) {
                fs::copy(file, copy_of(file))?;
            }
        }
        let mut texts = Vec::new();
        for yaml in parse(&fs::read_to_string(&self.file)?)? {
            for kept in if yaml == self.yaml { replacement } else { std::slice::from_ref(&yaml) } {
                texts.push(serde_yaml::to_string(kept)?);
            }
        }
        fs::write(copy_of(&self.file), texts.join("---\n"))?;
        Document::find(&copy_of(&self.file), name)
    }
}
