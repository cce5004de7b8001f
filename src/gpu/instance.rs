//! The Vulkan instance, with the validation layer when asked for.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use ash::{ext, khr, vk};

use super::loader::load;
use super::validation::Validation;
use crate::error::{During, Error, Result};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub struct Instance {
    pub raw: ash::Instance,
    pub has_debug_utils: bool,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
    _validation: Option<Validation>,
    pub entry: ash::Entry,
}

/// A switch of the validation layer, turned on.
fn layer_setting(name: &'static CStr) -> vk::LayerSettingEXT<'static> {
    static ON: vk::Bool32 = vk::TRUE;
    let named = vk::LayerSettingEXT::default().layer_name(VALIDATION_LAYER).setting_name(name);
    // ash's setter would count bytes, not values.
    vk::LayerSettingEXT {
        ty: vk::LayerSettingTypeEXT::BOOL32,
        value_count: 1,
        p_values: (&raw const ON).cast(),
        ..named
    }
}

pub fn has_extension(available: &[vk::ExtensionProperties], name: &CStr) -> bool {
    available.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

pub fn layer_names() -> Result<Vec<String>> {
    let entry = load()?;
    // SAFETY: takes no handles.
    let layers = unsafe { entry.enumerate_instance_layer_properties() }.during("list layers")?;
    Ok(layers
        .iter()
        .filter_map(|layer| layer.layer_name_as_c_str().ok())
        .map(|name| name.to_string_lossy().into())
        .collect())
}

pub fn has_validation_layer() -> bool {
    layer_names().is_ok_and(|names| names.iter().any(|name| name.as_bytes() == VALIDATION_LAYER.to_bytes()))
}

impl Instance {
    pub fn new(window_extensions: &[*const c_char], validation: Option<&Validation>) -> Result<Arc<Self>> {
        let entry = load()?;
        let no_layer = || {
            let package = if cfg!(target_os = "linux") { "vulkan-validationlayers or " } else { "" };
            Error::Unsupported(format!(
                "validation needs the layer VK_LAYER_KHRONOS_validation, which is not installed; \
                 install {package}the Vulkan SDK"
            ))
        };
        if validation.is_some() && !has_validation_layer() {
            return Err(no_layer());
        }
        // SAFETY: takes no handles.
        let available = unsafe { entry.enumerate_instance_extension_properties(None) }.during("list extensions")?;
        let mut extensions = window_extensions.to_vec();
        let has_debug_utils = validation.is_some() || has_extension(&available, ext::debug_utils::NAME);
        if has_debug_utils {
            extensions.push(ext::debug_utils::NAME.as_ptr());
        }
        let application = vk::ApplicationInfo::default().application_name(c"vblur").api_version(vk::API_VERSION_1_3);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application);
        // The loader hides MoltenVK unless portability drivers are asked for.
        if has_extension(&available, khr::portability_enumeration::NAME) {
            extensions.push(khr::portability_enumeration::NAME.as_ptr());
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        let layers = [VALIDATION_LAYER.as_ptr()];
        let mut features = vk::ValidationFeaturesEXT::default()
            .enabled_validation_features(&[vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION]);
        // Without the second switch, a newer layer does not look at what shaders read and write.
        let switches = [c"validate_sync", c"syncval_shader_accesses_heuristic"].map(layer_setting);
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&switches);
        // Chained here, a messenger also hears of objects that are still alive when the instance goes.
        let mut messenger_info = validation.map(Validation::messenger_info);
        if let Some(messenger_info) = &mut messenger_info {
            // SAFETY: takes no handles.
            let offered = unsafe { entry.enumerate_instance_extension_properties(Some(VALIDATION_LAYER)) };
            info = info.enabled_layer_names(&layers).push_next(messenger_info);
            if has_extension(&offered.unwrap_or_default(), ext::layer_settings::NAME) {
                extensions.push(ext::layer_settings::NAME.as_ptr());
                info = info.push_next(&mut settings);
            } else {
                extensions.push(ext::validation_features::NAME.as_ptr());
                info = info.push_next(&mut features);
            }
        }
        // SAFETY: `info` borrows only locals and static names.
        let raw = match unsafe { entry.create_instance(&info.enabled_extension_names(&extensions), None) } {
            Err(vk::Result::ERROR_LAYER_NOT_PRESENT) => return Err(no_layer()),
            Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT)
                if !window_extensions.is_empty() && has_extension(&available, khr::surface::NAME) =>
            {
                return Err(Error::Unsupported(
                    "no installed Vulkan driver can draw to this kind of window; `vblur render` needs no window".into(),
                ));
            }
            // Surface extensions come from drivers, so a missing driver first shows as a missing extension.
            Err(vk::Result::ERROR_EXTENSION_NOT_PRESENT) => Err(vk::Result::ERROR_INCOMPATIBLE_DRIVER),
            other => other,
        }
        .during("start Vulkan")?;
        let mut instance = Self { raw, has_debug_utils, messenger: None, _validation: validation.cloned(), entry };
        if let Some(validation) = validation {
            let utils = ext::debug_utils::Instance::new(&instance.entry, &instance.raw);
            // SAFETY: the extension is on, and `_validation` keeps the callback's data alive.
            let messenger = unsafe { utils.create_debug_utils_messenger(&validation.messenger_info(), None) };
            instance.messenger = Some((utils, messenger.during("listen to the validation layer")?));
            validation.note_start();
        }
        Ok(Arc::new(instance))
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: devices and surfaces hold an `Arc` of this, so they are gone.
        unsafe {
            if let Some((utils, messenger)) = &self.messenger {
                utils.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_kind_of_window_that_the_driver_lacks_is_not_taken_for_a_missing_driver() {
        let error = super::Instance::new(&[ash::khr::android_surface::NAME.as_ptr()], None).err().unwrap();
        assert!(error.to_string().contains("this kind of window"), "{error}");
    }
}
