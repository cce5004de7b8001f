cmake_minimum_required(VERSION 3.21)
project(embed LANGUAGES C)

find_package(Vulkan REQUIRED)
find_package(vblur REQUIRED)

add_executable(embed embed.c host.c)
target_link_libraries(embed PRIVATE vblur::static Vulkan::Vulkan)
