# Stops the build if the task file has changed. Every build runs the check, since CMake cannot watch
# a file whose name has a ; or a [, and would miss one that is replaced by an older file.
idf_build_get_property(python PYTHON)
set(check_task_file "${CMAKE_CURRENT_LIST_DIR}/check_task_file.py")
add_custom_target(${COMPONENT_LIB}_task_file COMMAND "${python}" "${check_task_file}"
    COMMENT "Checking the task file" VERBATIM)
add_dependencies(${COMPONENT_LIB} ${COMPONENT_LIB}_task_file)

# PlatformIO runs no target of CMake's, and the checks after this one would give the wrong advice.
execute_process(COMMAND "${python}" "${check_task_file}" RESULT_VARIABLE is_stale ERROR_VARIABLE advice ENCODING UTF-8)
if(is_stale)
    message(FATAL_ERROR "${advice}")
endif()
