/* Wine 8 has no bcryptprimitives.dll, whose ProcessPrng every library written in Rust imports. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *buffer, SIZE_T size)
{
    return RtlGenRandom(buffer, (ULONG)size);
}
