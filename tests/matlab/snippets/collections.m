%% cell 1
r = cell(2);
%% cell 2
r = cell(1, 3);
%% cell 3
r = cell([2 1 2]);
%% cell 4
r = cell(0, 3);
%% cell 5
r = cell(2, 2, 1);
%% struct 1
r = struct('a', 1, 'b', 'x');
%% struct 2
r = struct('a', {1, 2}, 'b', 5);
%% struct 3
r = struct('a', {{1, 2}});
%% struct 4
r = struct('a', {});
%% struct 5
r = struct();
%% struct 6
r = struct([]);
%% struct 7
r = struct('a');
%% struct 8
r = struct('a', {1, 2}, 'b', {1, 2, 3});
%% fieldnames 1
r = fieldnames(struct('b', 1, 'a', 2));
%% fieldnames 2
r = fieldnames(struct());
%% fieldnames 3
r = fieldnames(3);
%% isfield 1
r = isfield(struct('a', 1), {'a', 'b', 3});
%% isfield 2
r = isfield(5, 'a');
%% rmfield 1
r = rmfield(struct('a', {1, 2}, 'b', 2), 'a');
%% rmfield 2
r = rmfield(struct('a', 1, 'b', 2, 'c', 3), {'a', 'c'});
%% rmfield 3
r = rmfield(struct('a', 1), 'z');
%% orderfields 1
[s, p] = orderfields(struct('b', 1, 'a', 2)); r = {s, p};
%% orderfields 2
r = orderfields(struct('a', 1, 'b', 2), {'b', 'a'});
%% orderfields 3
r = orderfields(struct('a', 1, 'b', 2), [2 1]);
%% getfield 1
r = getfield(struct('a', struct('b', [4 5 6])), 'a', 'b', {2});
%% getfield 2
r = getfield(struct('a', 1), 'b');
%% setfield 1
r = setfield(struct('a', 1), 'b', 2);
%% setfield 2
r = setfield(struct(), 'a', 'b', 3);
%% setfield 3
r = setfield(struct('a', [1 2]), 'a', {2}, 9);
%% struct2cell 1
r = struct2cell(struct('a', 1, 'b', 'x'));
%% struct2cell 2
r = struct2cell(struct('a', {1, 2}, 'b', 'x'));
%% struct2cell 3
r = struct2cell(struct('a', {1; 2}));
%% cell2struct 1
r = cell2struct({1; 2}, {'a'; 'b'}, 1);
%% cell2struct 2
r = cell2struct({1, 2; 3, 4}, {'a', 'b'}, 2);
%% cell2struct 4
r = cell2struct({1, 2}, {'a'}, 2);
%% cell2mat 1
r = cell2mat({1, 2; 3, 4});
%% cell2mat 2
r = cell2mat({[1 2], 3; [4 5], 6});
%% cell2mat 3
r = cell2mat({'ab'; 'cd'});
%% cell2mat 4
r = cell2mat({});
%% cell2mat 5
r = cell2mat({1, 'a'});
%% cell2mat 6
r = cell2mat({struct('a', 1), struct('a', 2)});
%% cell2mat 7
r = cell2mat(reshape({1, [2], [3], 4} , 1, 2, 2));
%% cell2mat 8
r = cell2mat({[1; 2], []});
%% mat2cell 1
r = mat2cell(reshape(1:12, 3, 4), [1 2], [3 1]);
%% mat2cell 2
r = mat2cell((1:4)', [2 2]);
%% mat2cell 3
r = mat2cell(1:4, 1, [1 1]);
%% num2cell 1
r = num2cell([1 2; 3 4]);
%% num2cell 2
r = num2cell([1 2; 3 4], 1);
%% num2cell 3
r = num2cell([1 2; 3 4], 2);
%% num2cell 4
r = num2cell('ab');
%% num2cell 5
r = num2cell(int8([1 2]));
%% num2cell 6
r = num2cell(struct('a', {1, 2}));
%% deal 1
[a, b] = deal(7); r = [a b];
%% deal 2
[a, b] = deal(1, 'x'); r = {a, b};
%% deal 3
[a, b] = deal(1, 2, 3); r = a;
%% cell 6
c = cell(1, 2); [c{:}] = deal(0); r = c;
%% cellfun 1
r = cellfun(@numel, {'ab', [1 2 3]; [], 1});
%% cellfun 2
r = cellfun('isempty', {1, []});
%% cellfun 3
r = cellfun('length', {1:3, 'ab'});
%% cellfun 4
r = cellfun('size', {ones(2, 3)}, 2);
%% cellfun 5
r = cellfun('isclass', {1, 'a'}, 'char');
%% cellfun 6
r = cellfun(@(a, b) a + b, {1, 2}, {3, 4});
%% cellfun 7
r = cellfun(@(x) [x x], {1, 'a'}, 'UniformOutput', false);
%% cellfun 8
r = cellfun(@upper, {'a'}, 'uni', 0);
%% cellfun 9
r = cellfun(@(x) [x x], {1});
%% cellfun 10
r = cellfun(@(x) x(1), {'ab', 'cd'});
%% cellfun 11
r = cellfun(@numel, {});
%% cellfun 12
r = cellfun(@numel, [1 2]);
%% cellfun 13
[a, b] = cellfun(@max, {[1 5], [7 2]}); r = [a; b];
%% cellfun 14
r = cellfun(@(x) error('no'), {1, 2}, 'ErrorHandler', @(e, x) e.index * 10);
%% arrayfun 1
r = arrayfun(@(x) x^2, [1 2; 3 4]);
%% arrayfun 2
r = arrayfun(@(s) s.a, struct('a', {4, 5}));
%% arrayfun 3
r = arrayfun(@num2str, 1:2, 'UniformOutput', false);
%% arrayfun 4
r = arrayfun(@(x) x > 1, 1:2);
%% arrayfun 5
r = arrayfun(@(a, b) a + b, 1:2, 1:3);
%% arrayfun 6
r = arrayfun(@(c) c, {1, 2}, 'UniformOutput', false);
%% structfun 1
r = structfun(@(x) 2 * x, struct('a', 1, 'b', 2));
%% structfun 2
r = structfun(@(x) [x x], struct('a', 1, 'b', 2), 'UniformOutput', false);
%% containers.Map 1
m = containers.Map(); m('b') = 1; m('a') = 'x'; r = {keys(m), values(m), double(m.Count)};
%% containers.Map 2
m = containers.Map({'a', 'b'}, [1 2]); r = m('b');
%% containers.Map 3
m = containers.Map([3 1], {'x', 'y'}); r = {keys(m), m(3)};
%% containers.Map 4
m = containers.Map('KeyType', 'double', 'ValueType', 'any'); m(2) = [1 2]; r = m(2);
%% containers.Map 5
m = containers.Map('a', 1); r = m('z');
%% containers.Map 6
m = containers.Map('a', 1); r = [isKey(m, 'a'), m.isKey('b'), isKey(m, {'a', 'c'})];
%% containers.Map 7
m = containers.Map({'a', 'b'}, {1, 2}); n = m; remove(n, 'a'); r = m.keys();
%% containers.Map 8
m = containers.Map({'a', 'b'}, {1, 2}); r = m.keys;
%% containers.Map 9
m = containers.Map({'a', 'b'}, {1, 2}); r = {values(m, {'b'}), double(length(m))};
%% containers.Map 10
m = containers.Map(); m('s') = struct('x', 4); r = m('s').x;
%% unique 1
r = unique([3 1 3 2]);
%% unique 2
r = unique([3 1; 3 2]);
%% unique 3
r = unique([]);
%% unique 4
r = unique([NaN 1 NaN]);
%% unique 5
r = unique('banana');
%% unique 6
r = unique({'b', 'a', 'b'});
%% unique 7
r = unique({'b'; 'a'});
%% unique 8
r = unique([3 1 3 2], 'stable');
%% unique 9
r = unique([1 2; 0 5; 1 2], 'rows');
%% unique 10
r = unique([true false true]);
%% unique 11
r = unique(int8([2 1 2]));
%% unique 12
[u, i, j] = unique([30; 10; 30], 'first'); r = {u, i(:), j(:)};
%% unique 13
[u, i] = unique([30; 10; 30], 'last'); r = i(:);
%% ismember 1
[a, b] = ismember([1 5; 2 7], [7 1]); r = {a, b};
%% ismember 2
[a, b] = ismember('c', {'y', 'c'}); r = {a, b};
%% ismember 3
[a, b] = ismember({'c'; 'z'}, {'y', 'c'}); r = {a, b};
%% ismember 4
r = ismember({'a', 'b'}, 'a');
%% ismember 5
r = ismember('abc', 'cx');
%% ismember 6
r = ismember(NaN, NaN);
%% ismember 7
r = ismember(1, []);
%% ismember 8
r = ismember([], 1);
%% ismember 9
r = ismember('a', {});
%% ismember 10
[a, b] = ismember([1 2; 3 4], [3 4; 0 0], 'rows'); r = {a, b};
%% union 1
r = union([3 1], [2 1]);
%% union 2
r = union([3; 1], [2 1]);
%% union 3
r = union([], [2 1]);
%% union 4
r = union({'b'}, {'a', 'b'});
%% union 5
r = union([3 1], [2 1], 'stable');
%% union 6
r = union({'b'; 'c'}, 'a');
%% intersect 1
[c, i, j] = intersect([5 1 3], [3 5 9]); r = {c, i, j};
%% intersect 2
r = intersect({'a', 'b'}, {'b', 'c'});
%% intersect 3
r = intersect([1 2; 3 4], [3 4], 'rows');
%% isempty 1
r = isempty(intersect(1, 2));
%% setdiff 1
r = setdiff(1:5, [2 4]);
%% setdiff 2
r = setdiff((1:4)', 2);
%% setdiff 3
r = setdiff({'a', 'b', 'c'}, 'b');
%% setdiff 4
r = setdiff([5 1 3], 1, 'stable');
%% setdiff 5
[c, i] = setdiff([5 1 3], 1); r = {c, i(:)};
%% setdiff 6
r = setdiff(1:3, []);
%% setxor 1
r = setxor([1 2], [2 3]);
