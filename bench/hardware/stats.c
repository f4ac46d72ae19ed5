// stats SHADER.spv: compiles a compute shader on the first Vulkan device. It prints the driver's statistics,
// as NAME=VALUE, and then the driver's listings, each after a line `=== NAME`.
#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan.h>

#define CHECK(call) do { VkResult result = (call); if (result < 0) { fprintf(stderr, "%s: %d\n", #call, result); exit(1); } } while (0)
#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name
#define EXTENSION(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))

enum { MAX_WORDS = 1 << 22, SETS = 4, MAX_BINDINGS = 32, MAX_STATISTICS = 64, MAX_LISTINGS = 4, LISTING_BYTES = 1 << 26 };
// From the SPIR-V specification.
enum { HEADER_WORDS = 5, OP_ENTRY_POINT = 15, OP_VARIABLE = 59, OP_DECORATE = 71, BINDING = 33, DESCRIPTOR_SET = 34, UNIFORM = 2 };

static uint32_t code[MAX_WORDS];
// By the id of a variable. A binding is stored plus one, so that 0 means none.
static uint32_t bindingOf[MAX_WORDS], setOf[MAX_WORDS];

static VkDevice openDevice(void) {
  VkInstance instance;
  VkPhysicalDevice physical;
  VkDevice device;
  uint32_t count = 1;
  CHECK(vkCreateInstance(&(VkInstanceCreateInfo){TYPE(INSTANCE_CREATE_INFO),
    .pApplicationInfo = &(VkApplicationInfo){TYPE(APPLICATION_INFO), .apiVersion = VK_API_VERSION_1_3}}, NULL, &instance));
  CHECK(vkEnumeratePhysicalDevices(instance, &count, &physical));
  CHECK(vkCreateDevice(physical, &(VkDeviceCreateInfo){TYPE(DEVICE_CREATE_INFO),
    .pNext = &(VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR){
      TYPE(PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR), .pipelineExecutableInfo = VK_TRUE},
    .queueCreateInfoCount = 1,
    .pQueueCreateInfos = &(VkDeviceQueueCreateInfo){TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1, .pQueuePriorities = &(float){1}},
    .enabledExtensionCount = 1,
    .ppEnabledExtensionNames = &(const char *){"VK_KHR_pipeline_executable_properties"},
    .pEnabledFeatures = &(VkPhysicalDeviceFeatures){.robustBufferAccess = VK_TRUE}}, NULL, &device));
  return device;
}

// The layout and the entry point's name come from the SPIR-V.
static VkPipeline compile(VkDevice device, size_t words) {
  VkDescriptorSetLayoutBinding bindings[SETS][MAX_BINDINGS];
  uint32_t counts[SETS] = {0};
  const char *entry = "main";
  for (uint32_t *word = code + HEADER_WORDS; word < code + words; word += *word >> 16) {
    uint32_t op = *word & 0xffff;
    if (op == OP_ENTRY_POINT) entry = (char *)(word + 3);
    if (op == OP_DECORATE && word[2] == BINDING) bindingOf[word[1]] = word[3] + 1;
    if (op == OP_DECORATE && word[2] == DESCRIPTOR_SET) setOf[word[1]] = word[3];
    if (op == OP_VARIABLE && bindingOf[word[2]]) {
      uint32_t set = setOf[word[2]];
      bindings[set][counts[set]++] = (VkDescriptorSetLayoutBinding){bindingOf[word[2]] - 1,
        word[3] == UNIFORM ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT};
    }
  }

  VkShaderModule module;
  VkDescriptorSetLayout sets[SETS];
  VkPipelineLayout layout;
  VkPipeline pipeline;
  CHECK(vkCreateShaderModule(device, &(VkShaderModuleCreateInfo){TYPE(SHADER_MODULE_CREATE_INFO),
    .codeSize = 4 * words, .pCode = code}, NULL, &module));
  for (int set = 0; set < SETS; set++) {
    CHECK(vkCreateDescriptorSetLayout(device, &(VkDescriptorSetLayoutCreateInfo){TYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO),
      .bindingCount = counts[set], .pBindings = bindings[set]}, NULL, &sets[set]));
  }
  CHECK(vkCreatePipelineLayout(device, &(VkPipelineLayoutCreateInfo){TYPE(PIPELINE_LAYOUT_CREATE_INFO),
    .setLayoutCount = SETS, .pSetLayouts = sets,
    .pushConstantRangeCount = 1, .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_COMPUTE_BIT, 0, 128}}, NULL, &layout));
  CHECK(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &(VkComputePipelineCreateInfo){TYPE(COMPUTE_PIPELINE_CREATE_INFO),
    .flags = VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR | VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR,
    .stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = entry},
    .layout = layout}, NULL, &pipeline));
  return pipeline;
}

static void print(VkDevice device, VkPipeline pipeline) {
  VkPipelineExecutableInfoKHR info = {TYPE(PIPELINE_EXECUTABLE_INFO_KHR), .pipeline = pipeline};
  VkPipelineExecutableStatisticKHR statistics[MAX_STATISTICS];
  uint32_t count = MAX_STATISTICS;
  for (uint32_t i = 0; i < count; i++) statistics[i] = (VkPipelineExecutableStatisticKHR){TYPE(PIPELINE_EXECUTABLE_STATISTIC_KHR)};
  CHECK(EXTENSION(vkGetPipelineExecutableStatisticsKHR)(device, &info, &count, statistics));
  for (uint32_t i = 0; i < count; i++) printf("%s=%llu\n", statistics[i].name, (unsigned long long)statistics[i].value.u64);

  VkPipelineExecutableInternalRepresentationKHR listings[MAX_LISTINGS];
  count = MAX_LISTINGS;
  for (uint32_t i = 0; i < count; i++) {
    listings[i] = (VkPipelineExecutableInternalRepresentationKHR){TYPE(PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR),
      .dataSize = LISTING_BYTES, .pData = calloc(LISTING_BYTES, 1)};
  }
  CHECK(EXTENSION(vkGetPipelineExecutableInternalRepresentationsKHR)(device, &info, &count, listings));
  for (uint32_t i = 0; i < count; i++) printf("=== %s\n%s\n", listings[i].name, (char *)listings[i].pData);
}

int main(int argc, char **argv) {
  FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (!file) return fprintf(stderr, "usage: stats SHADER.spv\n"), 1;
  VkDevice device = openDevice();
  print(device, compile(device, fread(code, 4, MAX_WORDS, file)));
}
