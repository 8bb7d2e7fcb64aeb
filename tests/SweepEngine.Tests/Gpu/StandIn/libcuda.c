// The exports of NVIDIA's driver that ILGPU and sweep use. Each hands its name and arguments to StandInDriver.
// All arguments are integers or pointers, so one signature serves; those that a function lacks are never looked at.
static int (*handler)(const char* name, const long* arguments);

void stand_in_attach(int (*managed)(const char*, const long*)) { handler = managed; }

#define FORWARD(name) \
  int name(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j, long k) { \
    const long arguments[] = {a, b, c, d, e, f, g, h, i, j, k}; \
    return handler(#name, arguments); \
  }

FORWARD(cuInit)
FORWARD(cuGetErrorString)
FORWARD(cuDriverGetVersion)
FORWARD(cuDeviceGet)
FORWARD(cuDeviceGetCount)
FORWARD(cuDeviceGetName)
FORWARD(cuDeviceTotalMem_v2)
FORWARD(cuDeviceGetAttribute)
FORWARD(cuCtxCreate_v2)
FORWARD(cuCtxDestroy_v2)
FORWARD(cuCtxSetCurrent)
FORWARD(cuCtxSynchronize)
FORWARD(cuCtxGetCacheConfig)
FORWARD(cuCtxGetSharedMemConfig)
FORWARD(cuMemGetInfo_v2)
FORWARD(cuMemAlloc_v2)
FORWARD(cuMemFree_v2)
FORWARD(cuMemcpyAsync)
FORWARD(cuMemHostRegister_v2)
FORWARD(cuMemHostUnregister)
FORWARD(cuStreamCreate)
FORWARD(cuStreamDestroy_v2)
FORWARD(cuStreamSynchronize)
FORWARD(cuLibraryLoadData)
FORWARD(cuLibraryGetModule)
FORWARD(cuLibraryUnload)
FORWARD(cuModuleLoadDataEx)
FORWARD(cuModuleUnload)
FORWARD(cuModuleGetFunction)
FORWARD(cuLaunchKernel)
