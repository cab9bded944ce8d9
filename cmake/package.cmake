# The Debian package: the component `programs`, and the service, which a plain `cmake --install` leaves out.
set(debian ${PROJECT_SOURCE_DIR}/packaging/debian)
install(FILES ${debian}/lastseen.service DESTINATION lib/systemd/system COMPONENT service EXCLUDE_FROM_ALL)
install(FILES ${debian}/lastseen.toml DESTINATION /etc/lastseen COMPONENT service EXCLUDE_FROM_ALL)
# Root fills it, so it lies outside the folder that the daemon can write to.
install(DIRECTORY DESTINATION /var/lib/lastseen-models COMPONENT service EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} lastseen programs / ${PROJECT_BINARY_DIR} lastseen service /)
set(CPACK_PRE_BUILD_SCRIPTS ${debian}/arrange.cmake)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "daemon that remembers where things are")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Patrolling robots upload RGBD sweeps of rooms. lastseen finds what appeared
and disappeared, follows each object across rooms and weeks, and answers over
a JSON API and a command.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER lastseen)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${openvino_folder}/openvino/libs)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, init-system-helpers, tzdata")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS ffmpeg)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${debian}/conffiles ${debian}/postinst ${debian}/postrm ${debian}/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
