import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe } from 'vitest';
import { copyWorkingTree, createProject, run, temporaryFolder, testUnderNode } from '../support/installed.js';

describe('installed from a git URL', () => {
  let folder: string;

  beforeAll(async () => {
    folder = temporaryFolder();
    const repository = join(folder, 'repository');
    await copyWorkingTree(repository);
    const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
    const git = (...args) =>
      run(repository, 'git', ...settings.flatMap((setting) => ['-c', setting]), ...args);
    await git('init');
    await git('add', '--all');
    await git('commit', '--message', 'The working tree');
    await createProject(join(folder, 'project'), `git+${pathToFileURL(repository)}`);
  }, 600_000);

  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  testUnderNode(() => join(folder, 'project'));
});
