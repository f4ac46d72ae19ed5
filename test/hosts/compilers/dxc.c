// dxc.exe DLL COUNT: compiles 0.hlsl, 1.hlsl and so on with the DXC in DLL, as Firefox would. For each it prints the
// CPU's seconds on a line, and writes any errors to 0.errors, 1.errors and so on.
#include <d3dcommon.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

// MinGW has no dxcapi.h, so this is the part of it that is needed.
static const GUID COMPILER_CLASS = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID COMPILER_3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const GUID RESULT = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

typedef struct {
  const char *text;
  size_t size;
  UINT codePage;
} Source;

typedef const struct ResultMethods {
  IUnknownVtbl unknown;
  HRESULT (*getStatus)(void *self, HRESULT *out);
  HRESULT (*getCode)(void *self, ID3DBlob **out);
  HRESULT (*getErrors)(void *self, ID3DBlob **out);
} **Result;

typedef const struct CompilerMethods {
  IUnknownVtbl unknown;
  HRESULT (*compile)(void *self, Source *, const wchar_t **options, UINT count, void *includes, REFIID, Result *out);
} **Compiler;

static const wchar_t *OPTIONS[] = {L"-E", L"main", L"-T", L"cs_6_0", L"-HV", L"2018", L"-no-warnings", L"-Ges"};

static double cpuSeconds(void) {
  UINT64 created, exited, kernel, user;
  GetProcessTimes(GetCurrentProcess(), (void *)&created, (void *)&exited, (void *)&kernel, (void *)&user);
  return (kernel + user) / 1e7;
}

static FILE *openNumbered(int number, const char *extension, const char *mode) {
  char name[32];
  snprintf(name, sizeof name, "%d.%s", number, extension);
  FILE *file = fopen(name, mode);
  if (!file) {
    perror(name);
    exit(1);
  }
  return file;
}

static void compile(Compiler compiler, int number) {
  static char text[1 << 24];
  FILE *input = openNumbered(number, "hlsl", "rb");
  Source source = {text, fread(text, 1, sizeof text, input), CP_UTF8};
  fclose(input);

  Result result;
  HRESULT status;
  double start = cpuSeconds();
  (*compiler)->compile(compiler, &source, OPTIONS, ARRAYSIZE(OPTIONS), NULL, &RESULT, &result);
  printf("%f\n", cpuSeconds() - start);
  (*result)->getStatus(result, &status);
  if (SUCCEEDED(status)) return;

  ID3DBlob *errors;
  (*result)->getErrors(result, &errors);
  FILE *output = openNumbered(number, "errors", "wb");
  fwrite(errors->lpVtbl->GetBufferPointer(errors), 1, errors->lpVtbl->GetBufferSize(errors), output);
  fclose(output);
}

int main(int count, char **args) {
  HRESULT (*create)(REFIID, REFIID, Compiler *) = (void *)GetProcAddress(LoadLibraryA(args[1]), "DxcCreateInstance");
  Compiler compiler;
  if (!create || FAILED(create(&COMPILER_CLASS, &COMPILER_3, &compiler))) {
    fprintf(stderr, "cannot load DXC from %s\n", args[1]);
    return 1;
  }
  for (int number = 0; number < atoi(args[2]); number++) compile(compiler, number);
  return 0;
}
