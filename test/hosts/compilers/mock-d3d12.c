// Stands in for both dxgi.dll and d3d12.dll. It runs nothing, but answers enough for Dawn to make a device, and then
// to compile shaders as it does on Windows. Every method that is not named here succeeds and does nothing.
#include <d3d12.h>
#include <dxgi1_6.h>
#include <stddef.h>
#include <stdlib.h>

typedef enum { OTHER, FACTORY, ADAPTER, DEVICE, QUEUE, FENCE, RESOURCE, HEAP, PIPELINE, BYTES, KINDS } Kind;
typedef struct {
  void **methods;
  UINT64 fenceValue;
  void *memory;
} Object;
// An argument that is not read. On x64 all arguments have one size, and the caller removes them.
typedef void *Any;

enum { MAX_METHODS = 160, PAGE = 0x10000, MAPPED_BYTES = 1 << 24 };
static void *methods[KINDS][MAX_METHODS];

static HRESULT create(Kind kind, Object **out) {
  if (out) {
    *out = calloc(1, sizeof(Object));
    (*out)->methods = methods[kind];
  }
  return S_OK;
}

// A method that makes an object, and has the given arguments before the one that receives it.
#define CREATOR(name, kind, ...) \
  static HRESULT name(Any self, __VA_ARGS__, Object **out) { return create(kind, out); }
CREATOR(getParent, FACTORY, REFIID id)
CREATOR(createQueue, QUEUE, Any desc, REFIID id)
CREATOR(createFence, FENCE, Any value, Any flags, REFIID id)
CREATOR(createDescriptorHeap, HEAP, Any desc, REFIID id)
CREATOR(createPipeline, PIPELINE, Any desc, REFIID id)
CREATOR(createResource, RESOURCE, Any heap, Any place, Any desc, Any state, Any clear, REFIID id)
CREATOR(createOther, OTHER, Any desc, REFIID id)
CREATOR(createCommandSignature, OTHER, Any desc, Any root, REFIID id)
CREATOR(createRootSignature, OTHER, Any nodes, Any blob, Any length, REFIID id)
CREATOR(createCommandList, OTHER, Any nodes, Any type, Any allocator, Any state, REFIID id)

static UINT64 zero(void) { return 0; }
static UINT64 one(void) { return 1; }
static UINT64 smallSize(void) { return sizeof(Object); }
static void *itself(Object *self) { return self; }
static HRESULT getCachedBlob(Any self, Object **out) { return create(BYTES, out); }

static HRESULT queryInterface(Object *self, REFIID id, Object **out) {
  *out = self;
  return S_OK;
}

// For a method that returns a struct of one word, such as a handle, which it does through a pointer.
static UINT64 *someHandle(Any self, UINT64 *out) {
  *out = PAGE;
  return out;
}

static HRESULT enumAdapters(Any self, UINT index, Object **out) {
  return index == 0 ? create(ADAPTER, out) : DXGI_ERROR_NOT_FOUND;
}

static HRESULT enumAdaptersBy(Any self, UINT index, Any preference, REFIID id, Object **out) {
  return enumAdapters(self, index, out);
}

// It passes for a Radeon RX 6800.
static HRESULT getDesc(Any self, DXGI_ADAPTER_DESC *out) {
  *out = (DXGI_ADAPTER_DESC){L"mock", .VendorId = 0x1002, .DeviceId = 0x73bf, .AdapterLuid = {1}};
  return S_OK;
}

static HRESULT getDesc1(Any self, DXGI_ADAPTER_DESC1 *out) {
  out->Flags = 0;
  return getDesc(self, (DXGI_ADAPTER_DESC *)out);
}

static HRESULT getDriverVersion(Any self, REFIID id, UINT64 *out) {
  *out = 31ull << 48;
  return S_OK;
}

static HRESULT queryMemory(Any self, UINT node, Any segment, DXGI_QUERY_VIDEO_MEMORY_INFO *out) {
  *out = (DXGI_QUERY_VIDEO_MEMORY_INFO){.Budget = 1ull << 33};
  return S_OK;
}

static HRESULT checkFeature(Any self, D3D12_FEATURE feature, void *data, UINT size) {
  if (feature == D3D12_FEATURE_D3D12_OPTIONS) {
    *(D3D12_FEATURE_DATA_D3D12_OPTIONS *)data = (D3D12_FEATURE_DATA_D3D12_OPTIONS){
        .ResourceBindingTier = D3D12_RESOURCE_BINDING_TIER_3,
        .ResourceHeapTier = D3D12_RESOURCE_HEAP_TIER_2,
    };
  } else if (feature == D3D12_FEATURE_FEATURE_LEVELS) {
    ((D3D12_FEATURE_DATA_FEATURE_LEVELS *)data)->MaxSupportedFeatureLevel = D3D_FEATURE_LEVEL_12_0;
  } else if (feature == D3D12_FEATURE_SHADER_MODEL) {
    ((D3D12_FEATURE_DATA_SHADER_MODEL *)data)->HighestShaderModel = D3D_SHADER_MODEL_6_0;
  }
  return S_OK;
}

static void *getAllocationInfo(Any self, D3D12_RESOURCE_ALLOCATION_INFO *out, UINT nodes, UINT count,
                               const D3D12_RESOURCE_DESC *desc) {
  *out = (D3D12_RESOURCE_ALLOCATION_INFO){(desc->Width + PAGE - 1) / PAGE * PAGE, PAGE};
  return out;
}

static HRESULT createSharedHandle(Any self, Any object, Any attributes, Any access, Any name, HANDLE *out) {
  *out = CreateEventA(NULL, FALSE, FALSE, NULL);
  return S_OK;
}

static HRESULT getFrequency(Any self, UINT64 *out) {
  *out = 1000000000;
  return S_OK;
}

// All work is done as soon as it is submitted.
static HRESULT signalFence(Any self, Object *fence, UINT64 value) {
  fence->fenceValue = value;
  return S_OK;
}

static UINT64 getFenceValue(Object *self) { return self->fenceValue; }

static HRESULT setEventOnCompletion(Any self, UINT64 value, HANDLE event) {
  SetEvent(event);
  return S_OK;
}

static HRESULT map(Object *self, UINT subresource, Any range, void **out) {
  if (!self->memory) self->memory = calloc(1, MAPPED_BYTES);
  if (out) *out = self->memory;
  return S_OK;
}

#define METHOD(kind, Interface, name) methods[kind][offsetof(Interface##Vtbl, name) / sizeof(void *)]

static void defineDxgi(void) {
  METHOD(FACTORY, IDXGIFactory6, EnumAdapters) = enumAdapters;
  METHOD(FACTORY, IDXGIFactory6, EnumAdapters1) = enumAdapters;
  METHOD(FACTORY, IDXGIFactory6, EnumAdapterByGpuPreference) = enumAdaptersBy;
  METHOD(FACTORY, IDXGIFactory6, IsCurrent) = one;
  METHOD(ADAPTER, IDXGIAdapter3, GetParent) = getParent;
  METHOD(ADAPTER, IDXGIAdapter3, GetDesc) = getDesc;
  METHOD(ADAPTER, IDXGIAdapter3, GetDesc1) = getDesc1;
  METHOD(ADAPTER, IDXGIAdapter3, GetDesc2) = getDesc1;
  METHOD(ADAPTER, IDXGIAdapter3, CheckInterfaceSupport) = getDriverVersion;
  METHOD(ADAPTER, IDXGIAdapter3, QueryVideoMemoryInfo) = queryMemory;
}

static void defineDevice(void) {
  METHOD(DEVICE, ID3D12Device, GetNodeCount) = one;
  METHOD(DEVICE, ID3D12Device, GetAdapterLuid) = someHandle;
  METHOD(DEVICE, ID3D12Device, GetDescriptorHandleIncrementSize) = smallSize;
  METHOD(DEVICE, ID3D12Device, GetResourceAllocationInfo) = getAllocationInfo;
  METHOD(DEVICE, ID3D12Device, CheckFeatureSupport) = checkFeature;
  METHOD(DEVICE, ID3D12Device, CreateCommandQueue) = createQueue;
  METHOD(DEVICE, ID3D12Device, CreateCommandAllocator) = createOther;
  METHOD(DEVICE, ID3D12Device, CreateCommandList) = createCommandList;
  METHOD(DEVICE, ID3D12Device, CreateCommandSignature) = createCommandSignature;
  METHOD(DEVICE, ID3D12Device, CreateRootSignature) = createRootSignature;
  METHOD(DEVICE, ID3D12Device, CreateComputePipelineState) = createPipeline;
  METHOD(DEVICE, ID3D12Device, CreateGraphicsPipelineState) = createPipeline;
  METHOD(DEVICE, ID3D12Device, CreateHeap) = createOther;
  METHOD(DEVICE, ID3D12Device, CreateQueryHeap) = createOther;
  METHOD(DEVICE, ID3D12Device, CreateDescriptorHeap) = createDescriptorHeap;
  METHOD(DEVICE, ID3D12Device, CreateCommittedResource) = createResource;
  METHOD(DEVICE, ID3D12Device, CreatePlacedResource) = createResource;
  METHOD(DEVICE, ID3D12Device, CreateFence) = createFence;
  METHOD(DEVICE, ID3D12Device, CreateSharedHandle) = createSharedHandle;
}

static void defineDeviceChildren(void) {
  METHOD(QUEUE, ID3D12CommandQueue, Signal) = signalFence;
  METHOD(QUEUE, ID3D12CommandQueue, GetTimestampFrequency) = getFrequency;
  METHOD(FENCE, ID3D12Fence, GetCompletedValue) = getFenceValue;
  METHOD(FENCE, ID3D12Fence, SetEventOnCompletion) = setEventOnCompletion;
  METHOD(RESOURCE, ID3D12Resource, Map) = map;
  METHOD(RESOURCE, ID3D12Resource, GetGPUVirtualAddress) = itself;
  METHOD(HEAP, ID3D12DescriptorHeap, GetCPUDescriptorHandleForHeapStart) = someHandle;
  METHOD(HEAP, ID3D12DescriptorHeap, GetGPUDescriptorHandleForHeapStart) = someHandle;
  METHOD(PIPELINE, ID3D12PipelineState, GetCachedBlob) = getCachedBlob;
  METHOD(BYTES, ID3D10Blob, GetBufferPointer) = itself;
  METHOD(BYTES, ID3D10Blob, GetBufferSize) = smallSize;
}

BOOL WINAPI DllMain(HINSTANCE library, DWORD reason, void *reserved) {
  if (reason != DLL_PROCESS_ATTACH) return TRUE;
  for (Kind kind = 0; kind < KINDS; kind++) {
    for (int i = 0; i < MAX_METHODS; i++) methods[kind][i] = zero;
    METHOD(kind, IUnknown, QueryInterface) = queryInterface;
    METHOD(kind, IUnknown, AddRef) = METHOD(kind, IUnknown, Release) = one;
  }
  defineDxgi();
  defineDevice();
  defineDeviceChildren();
  return TRUE;
}

// The headers declare these names with their real types, so they are given to the linker alone.
#define EXPORT(name, ...) \
  __declspec(dllexport) HRESULT mock##name(__VA_ARGS__) __asm__(#name); \
  HRESULT mock##name(__VA_ARGS__)
EXPORT(CreateDXGIFactory2, UINT flags, REFIID id, Object **out) { return create(FACTORY, out); }
EXPORT(D3D12CreateDevice, Any adapter, Any level, REFIID id, Object **out) { return create(DEVICE, out); }
EXPORT(D3D12SerializeRootSignature, Any desc, Any version, Object **out) { return create(BYTES, out); }
EXPORT(D3D12SerializeVersionedRootSignature, Any desc, Object **out) { return create(BYTES, out); }
EXPORT(DXGIGetDebugInterface1, void) { return E_NOINTERFACE; }
EXPORT(D3D12GetDebugInterface, void) { return E_NOINTERFACE; }
EXPORT(D3D12CreateRootSignatureDeserializer, void) { return E_NOINTERFACE; }
EXPORT(D3D12CreateVersionedRootSignatureDeserializer, void) { return E_NOINTERFACE; }
