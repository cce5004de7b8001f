# Builds the libraries with cargo, and installs them with the header and the files that pkg-config and CMake look for.
cmake_minimum_required(VERSION 3.21)
file(STRINGS ../Cargo.toml version LIMIT_COUNT 1 REGEX "^version")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(vblur VERSION ${version} LANGUAGES C)
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin" REQUIRED)
set(VBLUR_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(VBLUR_CARGO_TARGET "" CACHE STRING "Rust's name for the target, if it is not cargo's default; for MinGW, say")
if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(profile dev)
  set(built "${VBLUR_CARGO_TARGET_DIR}/${VBLUR_CARGO_TARGET}/debug")
else()
  set(profile release)
  set(built "${VBLUR_CARGO_TARGET_DIR}/${VBLUR_CARGO_TARGET}/release")
endif()
if(VBLUR_CARGO_TARGET)
  set(target_option --target ${VBLUR_CARGO_TARGET})
endif()
add_custom_target(vblur_cargo ALL USES_TERMINAL VERBATIM
  COMMAND "${CARGO}" build --locked --profile ${profile} --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
          --config profile.release.lto=true --target-dir "${VBLUR_CARGO_TARGET_DIR}" ${target_option})

# What Rust's standard library needs of the system, for static linking.
if(WIN32)
  set(system_libraries ws2_32 userenv ntdll dbghelp)
else()
  set(system_libraries pthread ${CMAKE_DL_LIBS} m)
endif()
list(TRANSFORM system_libraries PREPEND -l OUTPUT_VARIABLE system_flags)
list(JOIN system_flags " " system_flags)
set(static_file ${CMAKE_STATIC_LIBRARY_PREFIX}vblur${CMAKE_STATIC_LIBRARY_SUFFIX})
if(WIN32)
  set(shared_file vblur.dll)
  set(shared_folder ${CMAKE_INSTALL_BINDIR})
  set(import_file ${CMAKE_STATIC_LIBRARY_PREFIX}vblur.dll${CMAKE_STATIC_LIBRARY_SUFFIX})
  install(FILES "${built}/${import_file}" TYPE LIB)
else()
  set(shared_file libvblur${CMAKE_SHARED_LIBRARY_SUFFIX})
  set(shared_folder ${CMAKE_INSTALL_LIBDIR})
endif()
install(PROGRAMS "${built}/${shared_file}" DESTINATION ${shared_folder})
install(FILES "${built}/${static_file}" TYPE LIB)
install(FILES include/vblur.h TYPE INCLUDE)
install(FILES ../shaders/velocity.glsl ../shaders/velocity.hlsl ../LICENSE-MIT ../LICENSE-APACHE
  DESTINATION ${CMAKE_INSTALL_DATADIR}/vblur)

# Both files find the rest from where they lie, so an install can be moved.
file(RELATIVE_PATH include_from_pc "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(vblur.pc.in vblur.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/vblur.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vblur)
configure_package_config_file(vblurConfig.cmake.in vblurConfig.cmake INSTALL_DESTINATION ${config_folder}
  PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR shared_folder)
write_basic_package_version_file(vblurConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/vblurConfig.cmake" "${PROJECT_BINARY_DIR}/vblurConfigVersion.cmake"
  DESTINATION ${config_folder})
