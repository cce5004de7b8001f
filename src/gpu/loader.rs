//! Finding Vulkan. On macOS neither the Vulkan SDK nor Homebrew installs it where the system looks for libraries.

use std::env::var_os;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ash::khr;

use crate::error::{Error, HOW_TO_GET_VULKAN, Result};

const MACOS_LOADER: &str = "lib/libvulkan.1.dylib";
/// MoltenVK also works without a loader, though then there are no layers.
const MOLTEN_VK: &str = "lib/libMoltenVK.dylib";

type Environment<'a> = &'a dyn Fn(&str) -> Option<OsString>;

pub fn load() -> Result<ash::Entry> {
    // SAFETY: the system's Vulkan loader is trusted to be one.
    let system = unsafe { ash::Entry::load() };
    if cfg!(target_os = "macos") && !system.as_ref().is_ok_and(has_driver) {
        let prefixes = macos_prefixes(&|name| var_os(name));
        if let Some(entry) = first_with_driver(&prefixes) {
            return Ok(entry);
        }
    }
    system.map_err(|error| Error::Unsupported(format!("no Vulkan loader found ({error}); {HOW_TO_GET_VULKAN}")))
}

/// The surface extension comes from drivers, so a loader that lacks it has found none.
fn has_driver(entry: &ash::Entry) -> bool {
    // SAFETY: takes no handles.
    let extensions = unsafe { entry.enumerate_instance_extension_properties(None) }.unwrap_or_default();
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(khr::surface::NAME))
}

fn first_with_driver(prefixes: &[PathBuf]) -> Option<ash::Entry> {
    let paths = [MACOS_LOADER, MOLTEN_VK].into_iter().flat_map(|file| prefixes.iter().map(move |p| p.join(file)));
    // SAFETY: a library of this name that the user installed is trusted to be Vulkan.
    paths.filter_map(|path| unsafe { ash::Entry::load_from(path) }.ok()).find(has_driver)
}

/// The SDK that `VULKAN_SDK` names, or else the newest in the installer's default folder.
fn macos_sdk(environment: Environment<'_>) -> Option<PathBuf> {
    let named = environment("VULKAN_SDK").map(PathBuf::from);
    let installed = environment("HOME").and_then(|home| Path::new(&home).join("VulkanSDK").read_dir().ok());
    let mut installed: Vec<PathBuf> = installed.into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    installed.sort_by_key(|folder| -> Vec<u32> {
        folder.file_name().unwrap_or_default().to_string_lossy().split('.').flat_map(str::parse).collect()
    });
    let roots = named.into_iter().chain(installed.into_iter().rev());
    roots.flat_map(|root| [root.join("macOS"), root]).find(|folder| folder.join(MACOS_LOADER).exists())
}

fn macos_prefixes(environment: Environment<'_>) -> Vec<PathBuf> {
    let homebrew = environment("HOMEBREW_PREFIX").map(PathBuf::from);
    [macos_sdk(environment), Some("/usr/local".into()), homebrew, Some("/opt/homebrew".into())]
        .into_iter()
        .flatten()
        .collect()
}

/// The variables through which the SDK's `setup-env.sh` shows the loader its driver and layers, unless the user has
/// set their own. Only the program sets them, since a library must not change its host's environment.
pub fn sdk_environment() -> Vec<(&'static str, PathBuf)> {
    sdk_variables(&|name| var_os(name))
}

fn sdk_variables(environment: Environment<'_>) -> Vec<(&'static str, PathBuf)> {
    let Some(sdk) = macos_sdk(environment) else { return Vec::new() };
    let wanted = [
        ("VK_DRIVER_FILES", "VK_ICD_FILENAMES", "share/vulkan/icd.d/MoltenVK_icd.json"),
        ("VK_ADD_LAYER_PATH", "VK_LAYER_PATH", "share/vulkan/explicit_layer.d"),
    ];
    let unset = wanted.into_iter().filter(|(name, other, _)| environment(name).or(environment(other)).is_none());
    unset.map(|(name, _, path)| (name, sdk.join(path))).filter(|(_, path)| path.exists()).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_newest_sdk_is_found_with_its_driver_and_layers_though_nothing_was_sourced() {
        let home = tempfile::tempdir().unwrap();
        let [old, new] = ["1.4.99.0", "1.4.321.0"].map(|version| {
            let sdk = home.path().join("VulkanSDK").join(version).join("macOS");
            for file in [MACOS_LOADER, "share/vulkan/icd.d/MoltenVK_icd.json", "share/vulkan/explicit_layer.d/a.json"] {
                fs::create_dir_all(sdk.join(file).parent().unwrap()).unwrap();
                fs::write(sdk.join(file), "").unwrap();
            }
            sdk
        });
        let bare = |name: &str| (name == "HOME").then(|| home.path().into());
        assert_eq!(macos_prefixes(&bare), [new.clone(), "/usr/local".into(), "/opt/homebrew".into()]);
        let layers = |sdk: &Path| ("VK_ADD_LAYER_PATH", sdk.join("share/vulkan/explicit_layer.d"));
        let driver = ("VK_DRIVER_FILES", new.join("share/vulkan/icd.d/MoltenVK_icd.json"));
        assert_eq!(sdk_variables(&bare), [driver, layers(&new)]);

        let chosen = |name: &str| match name {
            "VULKAN_SDK" => Some(old.parent().unwrap().into()),
            "VK_ICD_FILENAMES" => Some("mine.json".into()),
            _ => bare(name),
        };
        assert_eq!(sdk_variables(&chosen), [layers(&old)]);
    }

    /// This system's loader stands in for MoltenVK.
    #[cfg(target_os = "linux")]
    #[test]
    fn molten_vk_is_used_directly_where_no_loader_works() {
        let _loaded = load().unwrap();
        let mapped = fs::read_to_string("/proc/self/maps").unwrap();
        let library = mapped.split_whitespace().find(|word| word.contains("/libvulkan.so")).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let prefixes = [folder.path().to_owned()];
        fs::create_dir(folder.path().join("lib")).unwrap();
        fs::write(folder.path().join(MACOS_LOADER), "damaged").unwrap();
        assert!(first_with_driver(&prefixes).is_none());
        std::os::unix::fs::symlink(library, folder.path().join(MOLTEN_VK)).unwrap();
        assert!(first_with_driver(&prefixes).is_some());
    }
}
