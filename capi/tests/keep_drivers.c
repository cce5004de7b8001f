/* Keeps drivers loaded. LeakSanitizer would take what an unloaded one's globals pointed to for leaks. */
int dlclose(void *library) {
    (void)library;
    return 0;
}
